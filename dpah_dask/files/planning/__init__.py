"""Work out how the tables are to be read.

1. `proposing` lists the candidates for a table of links, and `node_candidates` those for a node table's ids.
2. `scoring` measures each on one sample of the rows.
3. `deciding` accepts one as the `Plan`, or asks the user. Its rules are in `comparing` and `doubting`.
4. `last_check` tests the plan on all nodes, once the files have been read.

An id is *known* if the node table has it. The *ends* of a link are its source and its target.
"""
