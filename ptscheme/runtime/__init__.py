"""What runs an installation: its folders, environment, server, worker and health check."""
