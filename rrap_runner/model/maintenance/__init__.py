"""The models of maintenance: spares in store, planned replacement, proof tests, and the first outage under repair."""
