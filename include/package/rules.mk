# make install and make uninstall.

TO_LIB = $(DESTDIR)$(LIBDIR)
TO_INCLUDE = $(DESTDIR)$(INCLUDEDIR)
FILL_IN = sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@INCLUDEDIR@|$(INCLUDEDIR)|' \
	-e 's|@VERSION@|$(VERSION)|' -e 's|@SONAME@|$(SONAME)|' -e 's|@SYSTEM_LIBS@|$(SYSTEM_LIBS)|' \
	-e "s|@LIBDIR_TO_INCLUDEDIR@|$$(realpath --canonicalize-missing --relative-to='$(LIBDIR)' '$(INCLUDEDIR)')|"

install: all
	@case '$(LIBDIR)' in /*) ;; *) echo 'PREFIX must be an absolute path, not $(PREFIX)' >&2; exit 1;; esac
	install -d '$(TO_LIB)/pkgconfig' '$(TO_LIB)/cmake/epismc' '$(TO_INCLUDE)/epismc'
	install -m 755 $(SHARED_LIB) '$(TO_LIB)/$(SONAME).$(ABI_MINOR)'
	ln -sf $(SONAME).$(ABI_MINOR) '$(TO_LIB)/$(SONAME)'
	ln -sf $(SONAME) '$(TO_LIB)/libepismc.so'
	install -m 644 $(STATIC_LIB) '$(TO_LIB)'
	install -m 644 include/epismc.h include/epismc.hpp '$(TO_INCLUDE)'
	install -m 644 include/epismc/*.hpp '$(TO_INCLUDE)/epismc'
	install -m 644 include/package/epismcTargets.cmake '$(TO_LIB)/cmake/epismc'
	$(call install_template,epismc.pc,pkgconfig)
	$(call install_template,epismcConfig.cmake,cmake/epismc)
	$(call install_template,epismcConfigVersion.cmake,cmake/epismc)
	@if [ -z '$(DESTDIR)' ] && [ "$$(id -u)" = 0 ] && ldconfig -NXv 2>/dev/null | grep -q '^$(LIBDIR):'; then ldconfig; fi

install_template = $(FILL_IN) include/package/$(1).in | install -m 644 /dev/stdin '$(TO_LIB)/$(2)/$(1)'

uninstall:
	rm -f '$(TO_LIB)/libepismc.so' '$(TO_LIB)/$(SONAME)' '$(TO_LIB)/$(SONAME).$(ABI_MINOR)' '$(TO_LIB)/libepismc.a'
	rm -f '$(TO_LIB)/pkgconfig/epismc.pc' '$(TO_INCLUDE)/epismc.h' '$(TO_INCLUDE)/epismc.hpp'
	rm -rf '$(TO_LIB)/cmake/epismc' '$(TO_INCLUDE)/epismc'
