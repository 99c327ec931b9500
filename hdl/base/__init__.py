"""The framework that every core is built in: stages, pipelines, ports and settings."""
