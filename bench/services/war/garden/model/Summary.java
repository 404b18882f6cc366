package garden.model;

import javax.xml.bind.annotation.*;
import javax.xml.bind.annotation.adapters.*;

/** A query makes it, and JAXB writes it. */
@XmlRootElement
public class Summary {
    public static class Capitals extends XmlAdapter<String, String> {
        @Override public String marshal(String text) { return text.toUpperCase(); }
        @Override public String unmarshal(String text) { return text; }
    }

    private String name;

    Summary() {}

    public Summary(String name) { this.name = name; }

    @XmlElement
    @XmlJavaTypeAdapter(Capitals.class)
    public String getName() { return name; }
}
