//! Label models, observers and attackers of NMPL.
