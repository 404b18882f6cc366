//! `check dependencies`, advisories and OpenVEX.
