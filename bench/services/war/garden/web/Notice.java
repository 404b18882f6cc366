package garden.web;

import java.util.Collections;

public class Notice {
    private String text;

    public void setText(String text) { this.text = text; }

    public String getLoud() { return text.toUpperCase(); }

    public String repeated(int times) { return String.join(" ", Collections.nCopies(times, text)); }
}
