"""`tradeoff`: what does safety, or another objective, cost?"""
