package java.lang; public class System {}
