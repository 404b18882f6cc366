package parcels;

import java.util.*;

public class Parcel {
    public static class Address {
        private String town;

        public String getTown() { return town; }
        public void setTown(String town) { this.town = town; }
    }

    public static class Scan {
        private final String place;

        Scan(String place) { this.place = place; }

        public String getPlace() { return place; }
    }

    final List<Scan> scans = new ArrayList<>();
    private String id;
    private int weight;
    private Address address;

    public String getId() { return id; }
    public void setId(String id) { this.id = id; }
    public int getWeight() { return weight; }
    public void setWeight(int weight) { this.weight = weight; }
    public Address getAddress() { return address; }
    public void setAddress(Address address) { this.address = address; }
    public boolean isHeavy() { return weight > 20; }
}
