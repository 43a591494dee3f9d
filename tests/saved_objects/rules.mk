# Today's R and Julia packages open and continue what each released one saved.

.PHONY: saved-objects-r saved-objects-julia lint-saved-objects
test-r: saved-objects-r
test-julia: saved-objects-julia
lint-r: lint-saved-objects

# The bindings' own rules are read after these, so their variables serve only in recipes.
saved-objects-r: $(CURDIR)/build/r/library/epismc
	for folder in tests/fixtures/r-*; do R_LIBS=$(<D) Rscript tests/saved_objects/check.R $$folder || exit 1; done

saved-objects-julia: $(SHARED_LIB)
	for folder in tests/fixtures/julia-*; do EPISMC_LIBRARY=$(CURDIR)/$(SHARED_LIB) \
		$(JULIA) --project=bindings/julia --optimize=0 tests/saved_objects/check.jl $$folder || exit 1; done

lint-saved-objects: $(CURDIR)/build/r/library/epismc
	R_LIBS=$(<D) Rscript -e 'options(lintr.linter_file = "$(CURDIR)/bindings/r/.lintr")' \
		-e 'lints <- lintr::lint_dir("tests/saved_objects"); print(lints); quit(status = length(lints) > 0)'
