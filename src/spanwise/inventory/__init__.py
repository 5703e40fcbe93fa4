"""From a study's files to one resolved inventory table."""
