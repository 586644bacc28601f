"""How the tables are to be read: propose candidates, score them on one sample, decide. A last check follows."""
