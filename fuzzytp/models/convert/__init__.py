"""`convert`: what program would another solver need?"""
