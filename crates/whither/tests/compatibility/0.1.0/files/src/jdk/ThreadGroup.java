package java.lang; public class ThreadGroup {}
