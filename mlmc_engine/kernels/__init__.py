"""What compiled code stands on: array types, the compiler, random numbers and stopping."""
