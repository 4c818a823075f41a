"""What would make two different circuits agree, and where they part."""
