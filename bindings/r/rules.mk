R_DEBIAN_PACKAGES := r-base-dev pandoc qpdf git $(addprefix r-cran-,bit64 callr coda data.table future haven igraph \
	knitr lintr lubridate matrix posterior readr remotes rmarkdown surveillance testthat tibble units withr zoo)
R_BUILD := $(CURDIR)/build/r
R_TARBALL := $(R_BUILD)/epismc_$(VERSION).tar.gz
R_SOURCES := $(shell find bindings/r -type f)
# The checks link the library that make has built. Only the install routes compile the crate.
R_PREBUILT := EPISMC_LIB_DIR=$(LIB_DIR)

.PHONY: need-r check-r same-bits-r install-routes-r
test-r: check-r same-bits-r install-routes-r

need-r:
	@$(NEED) $(R_DEBIAN_PACKAGES)

$(R_TARBALL): $(R_SOURCES) $(STATIC_LIB) | need-r
	mkdir -p $(R_BUILD)
	cd $(R_BUILD) && $(R_PREBUILT) R CMD build $(CURDIR)/bindings/r

$(R_BUILD)/library/epismc: $(R_TARBALL)
	mkdir -p $(@D)
	$(R_PREBUILT) R CMD INSTALL --library=$(@D) $<

# This runs the examples and the testthat suite. R CMD check itself succeeds despite warnings, so its log is read.
check-r: $(R_TARBALL)
	cd $(R_BUILD) && $(R_PREBUILT) R_PROFILE_USER=$(CURDIR)/bindings/r/scripts/offline.R _R_CHECK_TESTS_NLINES_=0 \
		R CMD check --no-manual $<
	grep '^\[ FAIL' $(R_BUILD)/epismc.Rcheck/tests/testthat.Rout | tail -n 1
	! grep -E '^Status:.*(WARNING|ERROR)' $(R_BUILD)/epismc.Rcheck/00check.log

same-bits-r: $(R_BUILD)/library/epismc build/same_bits.txt build/same_bits_general.txt
	R_LIBS=$(R_BUILD)/library Rscript bindings/r/scripts/same-bits.R | diff build/same_bits.txt -
	R_LIBS=$(R_BUILD)/library Rscript bindings/r/scripts/same-bits.R general | diff build/same_bits_general.txt -

install-routes-r: $(R_TARBALL) build/repository
	$(FROM_SOURCE) Rscript bindings/r/scripts/install-routes.R $< $(CURDIR)/build/repository

lint-r: $(R_BUILD)/library/epismc | need-clang-tidy
	R_LIBS=$(R_BUILD)/library Rscript -e 'lints <- lintr::lint_dir("bindings/r", pattern = "[.]R(md([.]orig)?)?$$")' \
		-e 'print(lints); quit(status = length(lints) > 0)'
	clang-tidy --quiet bindings/r/src/*.c -- -std=c11 $(WARNINGS) -Iinclude -DR_NO_REMAP -DSTRICT_R_HEADERS \
		-isystem $$(Rscript -e 'cat(R.home("include"))')
