"""The messages and stubs of the gRPC package feint.v1, written by generate-stubs."""
