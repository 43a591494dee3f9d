# The peers from PyPI. `make bench-peers PEER_ARGS=--quick` only checks that the comparisons run.

PEERS := build/peers-venv

.PHONY: bench-peers

# They pin an old NumPy, so they get an environment of their own.
$(PEERS)/installed: benches/peers/requirements.txt | $(VENV)/bin/pip
	python3 -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet --requirement $<
	touch $@

bench-peers: $(PEERS)/installed $(SHARED_LIB) build/run_case
	$(PEERS)/bin/python -B benches/peers/poisson_binomial.py $(SHARED_LIB) $(PEER_ARGS)
	$(PEERS)/bin/python -B benches/peers/bootstrap.py build/run_case $(PEER_ARGS)

bench: bench-peers
