"""Compare conditions. The signal is the unit of replication, never the sample."""
