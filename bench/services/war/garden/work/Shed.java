package garden.work;

public class Shed {
    public interface Hose {
        int pour();
    }

    public int reach() { return 12; }

    public Hose hose(int metres) { return () -> metres / 2; }
}
