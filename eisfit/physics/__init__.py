"""The cathode model, in plain numbers: cm, s, A, V, K, bar."""
