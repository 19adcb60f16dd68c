"""The mathematics: arrays in, arrays out. States are 0/1; h and J are in nats."""
