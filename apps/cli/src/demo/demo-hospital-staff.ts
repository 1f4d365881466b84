// A synthetic hospital. Nobody here exists.

export const ROOT_UNIT = 'ou_hospital_root';

export const WARDS = {
  ou_er: 'Emergency',
  ou_icu: 'Intensive care',
  ou_pharmacy: 'Pharmacy',
};

const PER_WARD = 8;

const person = (id: string, name: string, role: string, orgUnitId: string, managerId?: string) => ({
  id: `usr_${id}`,
  name: `Demo ${name}`,
  email: `${id}@example.com`,
  managerId,
  orgUnitId,
  role,
});

/** As the rows of an HR export: `usr_director`, then `usr_er_lead`, `usr_er_1` and so on. */
export const STAFF = [
  person('director', 'Director', 'director', ROOT_UNIT),
  ...Object.entries(WARDS).flatMap(([unit, ward]) => {
    const code = unit.replace('ou_', '');
    const role = unit === 'ou_pharmacy' ? 'pharmacist' : 'nurse';
    return [
      person(`${code}_lead`, `${ward} lead`, role, unit, 'usr_director'),
      ...Array.from({ length: PER_WARD }, (_, index) =>
        person(
          `${code}_${index + 1}`,
          `${ward} ${role} ${index + 1}`,
          role,
          unit,
          `usr_${code}_lead`,
        ),
      ),
    ];
  }),
];
