/** Prints what the JVM does, for the analysis to be compared with. */
class Probe {
    /** The calling method has run. */
    static void ran() {
        StackTraceElement caller = new Throwable().getStackTrace()[1];
        System.out.println("ran " + caller.getClassName() + "." + caller.getMethodName());
    }

    /** No run comes here, and `sharp` must know that. */
    static void never() {
        throw new AssertionError();
    }

    /** The argument has held an object of this class. A line has one such call at most. */
    static void saw(Object it) {
        StackTraceElement caller = new Throwable().getStackTrace()[1];
        System.out.println("saw " + caller.getLineNumber() + " " + it.getClass().getTypeName());
    }
}
