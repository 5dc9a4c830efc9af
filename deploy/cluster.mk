.PHONY: cluster

# Starts a two-node Ray cluster on loopback, submits the example batch to it, and stops it.
cluster: $(READY)
	$(BIN)/python examples/batch/make_weather.py out/generated_weather.nc
	$(BIN)/python deploy/local_cluster.py ray job submit -- \
		skerry batch "$(CURDIR)/examples/batch/voyages.csv" \
		--weather "$(CURDIR)/out/generated_weather.nc" --out "$(CURDIR)/out/batch" \
		--reports --metrics-port 9464
