package garden.model;

import java.util.*;
import javax.persistence.*;

@Entity
public class Plot extends Record {
    public enum Crop {
        BEANS;

        public String getSeason() { return "summer"; }
    }

    private String name;
    private Size size = new Size();
    private Crop crop;
    private Set<Watering> waterings = new HashSet<>();

    @javax.validation.constraints.Size(min = 1)
    public String getName() { return name; }
    public void setName(String name) { this.name = name; }

    @Embedded
    public Size getSize() { return size; }
    public void setSize(Size size) { this.size = size; }

    @Enumerated(EnumType.STRING)
    public Crop getCrop() { return crop; }
    public void setCrop(Crop crop) { this.crop = crop; }

    @OneToMany(cascade = CascadeType.ALL, fetch = FetchType.EAGER)
    public Set<Watering> getWaterings() { return waterings; }
    void setWaterings(Set<Watering> waterings) { this.waterings = waterings; }

    @Transient
    public boolean isThirsty() { return waterings.isEmpty(); }

    @PrePersist
    void tidy() { name = name.trim(); }

    @Override
    public String toString() { return "plot " + name; }
}
