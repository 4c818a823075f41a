"""A folder for each method, with its own parts inside. What several of them need is in `common`."""
