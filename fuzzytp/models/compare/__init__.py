"""`compare` and `rank`: how do rankings and starting methods differ?"""
