# The three ways to link, each from a project outside the checkout, and the page that describes them.

.PHONY: test-installed test-fetched test-excerpts
test-install: test-installed test-fetched test-excerpts

test-installed: all
	@$(NEED) cmake pkg-config
	tests/install/installed PREBUILT=$(PREBUILT)

test-fetched: build/repository
	@$(NEED) cmake
	$(FROM_SOURCE) tests/install/fetched build/repository

test-excerpts:
	awk -f tests/install/check-excerpts.awk docs/embedding.md
