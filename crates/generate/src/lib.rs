//! Generator of large secure NMPL programs and their Lua twins.
