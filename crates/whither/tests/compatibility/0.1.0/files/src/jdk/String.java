package java.lang; public final class String { public char[] toCharArray() { return new char[0]; } }
