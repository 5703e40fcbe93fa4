"""Wind, ice and the loads that wires put on their attachments."""
