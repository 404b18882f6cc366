package garden.model;

import javax.persistence.Embeddable;

@Embeddable
public class Size {
    private int length;
    private int width;

    public int getLength() { return length; }
    public void setLength(int length) { this.length = length; }
    public int getWidth() { return width; }
    public void setWidth(int width) { this.width = width; }
}
