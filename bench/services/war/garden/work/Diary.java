package garden.work;

public class Diary {
    private Shed shed;
    private int entries;

    public void setShed(Shed shed) { this.shed = shed; }

    public void note() { entries += shed == null ? 0 : 1; }

    public void turnPage() { entries = 0; }
}
