"""What comes back from earlier messages: wishes, facts and looking back, and their indexes."""
