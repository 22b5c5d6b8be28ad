"""Every limit of docs/limits.md, run for real: python -m scripts.limits"""
