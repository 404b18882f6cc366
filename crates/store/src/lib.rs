//! Values, sets and relations for Whither, in memory and on disk
