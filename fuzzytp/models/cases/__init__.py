"""Cases that may come: from the history or drawn, how a plan fares in them, and the sites that suit them all."""
