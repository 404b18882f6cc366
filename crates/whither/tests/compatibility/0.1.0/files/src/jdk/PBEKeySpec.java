package javax.crypto.spec; public class PBEKeySpec { public PBEKeySpec(char[] password) {} }
