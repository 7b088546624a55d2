"""Reading and writing files. docs/formats.md and docs/application-files.md describe the formats.

There are two ways in. `instances.load` reads an `Instance` for `verify`, and `scripts.load_script`
reads the updates of an application. The other modules serve those two:

    any file           files, json_text
    instances, runs    instance_json, trace, lp_mps, linear_programs, set_systems
    tables             delimited, table, signs
    graphs             graphs, edges, headers, dimacs, metis, matrix_market, tsplib
    updates            updates, events
    Python objects     frames, graph_objects
"""
