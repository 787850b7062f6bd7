"""Making the call: attempts, recovery from a rejection, speculation and the reply."""
