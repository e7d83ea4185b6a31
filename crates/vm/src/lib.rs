//! The NMPL virtual machine: runs verified bytecode for one observer.
