import other.Ran;

class Hidden {
    public static class Plugin {
        public Plugin() { Ran.here(); }
        public void start() { Ran.here(); }
    }

    static native void outside();

    public static void main(String[] args) throws Exception {
        Class<?> plugin = Class.forName(args[0]);
        Object made = plugin.getConstructor().newInstance();
        plugin.getMethod(args[1]).invoke(made);
        if (args.length > 2) outside();
        new junit.framework.TestCase();
    }
}

class Driver {
    public static void main(String[] args) throws Exception {
        Hidden.main(new String[] {"Hidden$Plugin", "start"});
    }
}
