//! Ways to reach a running sign from outside its process.
