# The ways to link, each from a project outside the checkout, and the page that describes them.

.PHONY: test-installed test-fetched test-dependent-crate test-excerpts
test-install: test-installed test-fetched test-dependent-crate test-excerpts

test-installed: all
	@$(NEED) cmake pkg-config
	tests/install/installed PREBUILT=$(PREBUILT)

test-fetched: build/repository
	@$(NEED) cmake
	$(FROM_SOURCE) tests/install/fetched build/repository

test-dependent-crate:
	@mkdir -p build
	$(FROM_SOURCE) tests/install/dependent_crate

test-excerpts:
	awk -f tests/install/check-excerpts.awk docs/embedding.md
