//! The typing judgement of NMPL and what it guarantees.
