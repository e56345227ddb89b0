"""What to measure next: the candidates, and how far each would narrow a fit. See docs/predict.md."""
