package other;

/** Prints who called the method that asks, as the JVM sees it. */
public class Ran {
    public static void here() {
        StackTraceElement[] stack = new Throwable().getStackTrace();
        int caller = 2;
        while (caller < stack.length && isPlumbing(stack[caller].getClassName())) caller++;
        String from = caller < stack.length ? name(stack[caller]) : "JVM";
        System.out.println("ran " + name(stack[1]) + " from " + from);
    }

    private static boolean isPlumbing(String name) {
        return name.contains(".reflect.") || name.contains("$Proxy") || name.startsWith("java.lang.invoke.")
                || name.equals("java.lang.Class");
    }

    private static String name(StackTraceElement frame) {
        return frame.getClassName() + "." + frame.getMethodName();
    }
}
