package other;

public class Local {
    void hidden() {}
    public void call() { hidden(); }

    public static class Opened extends Local {
        public void hidden() {}
    }
}
