# `make verify` and `make test` do all the set-up that a fresh machine needs.

CARGO ?= cargo

.PHONY: build install verify test prerequisites

build: prerequisites
	$(CARGO) build --release --locked

install: prerequisites
	$(CARGO) install --path . --locked

verify: build
	@$(CARGO) run --release --locked --quiet -- verify

test: prerequisites
	$(CARGO) fmt --check
	$(CARGO) check --locked --no-default-features --features skip-gmp-tests
	$(CARGO) clippy --locked --all-targets -- -D warnings
	$(CARGO) test --locked

prerequisites:
	@sh scripts/ensure-m4.sh
