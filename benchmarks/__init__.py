"""Speed and statistical studies. The tests run short versions of the studies."""
