"""`range`: how far can the optimum move?"""
