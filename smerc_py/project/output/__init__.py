"""The result files of a project, laid out as the programs that read them expect."""
