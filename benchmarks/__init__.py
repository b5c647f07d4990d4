"""Speed, measured beside stated baselines. `make bench` and `make load` run it."""
