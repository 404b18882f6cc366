package garden.model;

import javax.persistence.Entity;

@Entity
public class Watering extends Record {
    private int litres;

    Watering() {}

    public Watering(int litres) {
        this.litres = litres;
        number();
    }

    int getLitres() { return litres; }
    void setLitres(int litres) { this.litres = litres; }
}
