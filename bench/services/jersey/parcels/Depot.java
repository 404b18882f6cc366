package parcels;

import java.util.*;

class Depot {
    private final Map<String, Parcel> parcels = new TreeMap<>();

    List<Parcel> all() { return new ArrayList<>(parcels.values()); }

    void add(Parcel parcel) { parcels.put(parcel.getId(), parcel); }

    void remove(String id) { parcels.remove(id); }

    Parcel find(String id) { return Optional.ofNullable(parcels.get(id)).orElseThrow(() -> new NoSuchElementException(id)); }
}
